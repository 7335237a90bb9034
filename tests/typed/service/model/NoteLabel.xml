<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>NoteLabel</ClassName>
  <DefaultTable>NOTE_LABEL</DefaultTable>
  <Attribute name="noteId" javaType="int" columnName="NOTE_ID" primaryKey="true"/>
  <Attribute name="labelId" javaType="int" columnName="LABEL_ID" primaryKey="true"/>
  <Attribute name="kind" javaType="int" columnName="KIND" primaryKey="true"/>
</MithraObject>
