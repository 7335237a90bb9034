<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Card</ClassName>
  <DefaultTable>CARD</DefaultTable>
  <SourceAttribute name="tenant" javaType="String" columnName="TENANT"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="boardId" javaType="int" columnName="BOARD_ID" nullable="false"/>
  <Attribute name="points" javaType="int" columnName="POINTS" nullable="false"/>
</MithraObject>
