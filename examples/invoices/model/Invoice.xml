<MithraObject objectType="transactional" drafts="true">
  <PackageName>invoices</PackageName>
  <ClassName>Invoice</ClassName>
  <DefaultTable>INVOICE</DefaultTable>
  <Attribute name="invoiceId" javaType="int" columnName="INVOICE_ID" primaryKey="true"/>
  <Attribute name="personId" javaType="int" columnName="PERSON_ID" nullable="false"/>
  <Relationship name="person" relatedObject="Person" cardinality="many-to-one">
    this.personId = Person.personId
  </Relationship>
  <Relationship name="items" relatedObject="Item" cardinality="one-to-many"
                relatedIsDependent="true" reverseRelationshipName="invoice" positionAttribute="position">
    this.invoiceId = Item.invoiceId
  </Relationship>
</MithraObject>
