<MithraObject objectType="transactional">
  <PackageName>measured</PackageName>
  <ClassName>Account</ClassName>
  <DefaultTable>ACCOUNT</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" nullable="false"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="32"/>
  <Attribute name="type" javaType="String" columnName="TYPE" nullable="false" maxLength="16"/>
  <Attribute name="balance" javaType="double" columnName="BALANCE" nullable="false"/>
  <Index name="byCustomer">customerId</Index>
</MithraObject>
