<Mithra>
  <MithraObjectResource name="Customer"/>
  <MithraObjectResource name="Account"/>
  <MithraObjectResource name="Position"/>
</Mithra>
