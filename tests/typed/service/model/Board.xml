<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Board</ClassName>
  <DefaultTable>BOARD</DefaultTable>
  <SourceAttribute name="tenant" javaType="String" columnName="TENANT"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false"/>
  <Relationship name="cards" relatedObject="Card" cardinality="one-to-many" relatedIsDependent="true" orderBy="id"
                reverseRelationshipName="board">this.id = Card.boardId</Relationship>
  <Index name="byName" unique="true">name</Index>
</MithraObject>
