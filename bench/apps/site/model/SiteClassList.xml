<Mithra>
  <MithraObjectResource name="User"/>
  <MithraObjectResource name="Story"/>
  <MithraObjectResource name="Comment"/>
  <MithraObjectResource name="Tag"/>
  <MithraObjectResource name="Tagging"/>
  <MithraObjectResource name="Vote"/>
</Mithra>
