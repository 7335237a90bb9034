<Mithra>
  <MithraObjectResource name="Author"/>
  <MithraObjectResource name="Book"/>
  <MithraObjectResource name="Tag"/>
  <MithraObjectResource name="BookTag"/>
  <MithraObjectResource name="Publisher"/>
  <MithraObjectResource name="Stock"/>
  <MithraObjectResource name="Contract"/>
  <MithraObjectResource name="Payment"/>
</Mithra>
