<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Account</ClassName>
  <DefaultTable>ACCOUNT</DefaultTable>
  <Attribute name="accountId" javaType="int" columnName="ACCOUNT_ID" primaryKey="true"/>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" nullable="false"/>
  <Attribute name="balance" javaType="double" columnName="BALANCE" nullable="false"/>
  <Attribute name="name" javaType="String" columnName="NAME" maxLength="64"/>
  <Attribute name="opened" javaType="Date" columnName="OPENED"/>
  <Relationship name="entries" relatedObject="Entry" cardinality="one-to-many" relatedIsDependent="true" orderBy="number">
    this.accountId = Entry.accountId
  </Relationship>
</MithraObject>
