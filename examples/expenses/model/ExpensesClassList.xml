<Mithra>
  <MithraObjectResource name="User"/>
  <MithraObjectResource name="Trip"/>
  <MithraObjectResource name="Report"/>
</Mithra>
