<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Stock</ClassName>
  <DefaultTable>STOCK</DefaultTable>
  <SourceAttribute name="region" javaType="String"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="copies" javaType="int" columnName="COPIES" nullable="false"/>
</MithraObject>
