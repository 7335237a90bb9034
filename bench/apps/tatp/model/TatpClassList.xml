<Mithra>
  <MithraObjectResource name="Subscriber"/>
  <MithraObjectResource name="AccessInfo"/>
  <MithraObjectResource name="SpecialFacility"/>
  <MithraObjectResource name="CallForwarding"/>
</Mithra>
