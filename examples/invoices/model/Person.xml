<MithraObject objectType="transactional">
  <PackageName>invoices</PackageName>
  <ClassName>Person</ClassName>
  <DefaultTable>PERSON</DefaultTable>
  <Attribute name="personId" javaType="int" columnName="PERSON_ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
  <Relationship name="addresses" relatedObject="Address" cardinality="many-to-many"
                reverseRelationshipName="residents" orderBy="city">
    this.personId = PersonAddress.personId and PersonAddress.addressId = Address.addressId
  </Relationship>
</MithraObject>
