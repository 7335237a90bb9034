<Mithra>
  <MithraObjectResource name="Person"/>
  <MithraObjectResource name="Address"/>
  <MithraObjectResource name="PersonAddress"/>
  <MithraObjectResource name="Invoice"/>
  <MithraObjectResource name="Item"/>
  <MithraObjectResource name="Goods"/>
  <MithraObjectResource name="Service"/>
</Mithra>
