<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Product</ClassName>
  <DefaultTable>PRODUCT</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
  <Attribute name="stock" javaType="int" columnName="STOCK" nullable="false"/>
</MithraObject>
