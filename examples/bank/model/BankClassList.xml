<Mithra>
  <MithraObjectResource name="Customer"/>
  <MithraObjectResource name="Account"/>
</Mithra>
