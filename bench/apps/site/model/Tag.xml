<MithraObject objectType="transactional">
  <PackageName>site</PackageName>
  <ClassName>Tag</ClassName>
  <DefaultTable>TAG</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="25"/>
</MithraObject>
