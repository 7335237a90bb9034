<Mithra>
  <MithraObjectResource name="Team"/>
  <MithraObjectResource name="Task"/>
</Mithra>
