<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Customer</ClassName>
  <DefaultTable>CUSTOMER</DefaultTable>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" primaryKey="true"/>
  <Attribute name="lastName" javaType="String" columnName="LAST_NAME" nullable="false" maxLength="64"/>
  <Attribute name="country" javaType="String" columnName="COUNTRY" maxLength="2"/>
  <Attribute name="email" javaType="String" columnName="EMAIL" maxLength="128"/>
  <Relationship name="accounts" relatedObject="Account" cardinality="one-to-many" relatedIsDependent="true"
                reverseRelationshipName="customer" orderBy="accountId">
    this.customerId = Account.customerId
  </Relationship>
  <Relationship name="accountsOver" relatedObject="Account" cardinality="one-to-many" parameters="double minimum">
    this.customerId = Account.customerId and Account.balance &gt; {minimum}
  </Relationship>
  <Relationship name="accountsAmong" relatedObject="Account" cardinality="one-to-many" parameters="IntSet ids">
    this.customerId = Account.customerId and Account.accountId in {ids}
  </Relationship>
  <Relationship name="homeland" relatedObject="Country" cardinality="many-to-one">
    this.country = Country.code
  </Relationship>
  <Index name="byEmail" unique="true">email</Index>
</MithraObject>
