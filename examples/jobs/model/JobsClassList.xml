<Mithra>
  <MithraObjectResource name="Tenant"/>
  <MithraObjectResource name="Job"/>
  <MithraObjectResource name="Usage"/>
</Mithra>
