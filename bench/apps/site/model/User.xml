<MithraObject objectType="transactional">
  <PackageName>site</PackageName>
  <ClassName>User</ClassName>
  <DefaultTable>USERS</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="40"/>
  <Attribute name="karma" javaType="int" columnName="KARMA" nullable="false"/>
</MithraObject>
