<MithraObject objectType="transactional">
  <PackageName>invoices</PackageName>
  <ClassName>PersonAddress</ClassName>
  <DefaultTable>PERSON_ADDRESS</DefaultTable>
  <Attribute name="personId" javaType="int" columnName="PERSON_ID" primaryKey="true"/>
  <Attribute name="addressId" javaType="int" columnName="ADDRESS_ID" primaryKey="true"/>
</MithraObject>
