<Mithra>
  <MithraObjectResource name="Product"/>
</Mithra>
