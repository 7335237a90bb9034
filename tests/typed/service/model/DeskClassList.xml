<Mithra>
  <MithraObjectResource name="Shelf"/>
  <MithraObjectResource name="Note"/>
  <MithraObjectResource name="Label"/>
  <MithraObjectResource name="NoteLabel"/>
  <MithraObjectResource name="Meter"/>
  <MithraObjectResource name="Chore"/>
  <MithraObjectResource name="Board"/>
  <MithraObjectResource name="Card"/>
  <MithraObjectResource name="Badge"/>
</Mithra>
