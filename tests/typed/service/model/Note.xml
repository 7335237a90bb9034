<MithraObject objectType="transactional" defaultFilter="binned = false"
              cppMethods="desk::NoteMethods" cppHeader="tests/typed/service/note_methods.hpp">
  <PackageName>desk</PackageName>
  <ClassName>Note</ClassName>
  <DefaultTable>NOTE</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="shelfId" javaType="int" columnName="SHELF_ID"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false"/>
  <Attribute name="body" javaType="String" columnName="BODY" sqlType="text" lazy="true"/>
  <Attribute name="binned" javaType="boolean" columnName="BINNED" nullable="false"/>
  <Relationship name="labels" relatedObject="Label" cardinality="many-to-many" orderBy="id"
                reverseRelationshipName="notes">this.id = NoteLabel.noteId and NoteLabel.kind = 2 and Label.id = NoteLabel.labelId</Relationship>
</MithraObject>
