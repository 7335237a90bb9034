<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Kennel</ClassName>
  <DefaultTable>KENNEL</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Relationship name="animals" relatedObject="Animal" cardinality="one-to-many" relatedIsDependent="true" orderBy="id">
    this.id = Animal.kennelId
  </Relationship>
</MithraObject>
