<MithraObject objectType="transactional">
  <PackageName>invoices</PackageName>
  <ClassName>Address</ClassName>
  <DefaultTable>ADDRESS</DefaultTable>
  <Attribute name="addressId" javaType="int" columnName="ADDRESS_ID" primaryKey="true"/>
  <Attribute name="city" javaType="String" columnName="CITY" nullable="false" maxLength="64"/>
</MithraObject>
