<Mithra>
  <MithraObjectResource name="Member"/>
  <MithraObjectResource name="Story"/>
  <MithraObjectResource name="Remark"/>
  <MithraObjectResource name="Rank"/>
</Mithra>
