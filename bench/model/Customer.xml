<MithraObject objectType="transactional">
  <PackageName>measured</PackageName>
  <ClassName>Customer</ClassName>
  <DefaultTable>CUSTOMER</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="32"/>
  <Relationship name="accounts" relatedObject="Account" cardinality="one-to-many" foreignKey="false">
    this.id = Account.customerId
  </Relationship>
</MithraObject>
