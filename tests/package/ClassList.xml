<Mithra>
  <MithraObjectResource name="Note"/>
</Mithra>
