<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Tag</ClassName>
  <DefaultTable>TAG</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="40"/>
</MithraObject>
