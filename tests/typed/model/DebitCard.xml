<MithraObject objectType="transactional" discriminatorValue="debit">
  <PackageName>bank</PackageName>
  <ClassName>DebitCard</ClassName>
  <SuperClass name="Card" generated="true"/>
  <Attribute name="accountId" javaType="int" columnName="ACCOUNT_ID"/>
  <Relationship name="account" relatedObject="Account" cardinality="many-to-one">
    this.accountId = Account.accountId
  </Relationship>
</MithraObject>
