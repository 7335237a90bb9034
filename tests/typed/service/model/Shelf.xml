<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Shelf</ClassName>
  <DefaultTable>SHELF</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Relationship name="notes" relatedObject="Note" cardinality="one-to-many" relatedIsDependent="true"
                reverseRelationshipName="shelf" orderBy="id">this.id = Note.shelfId</Relationship>
</MithraObject>
