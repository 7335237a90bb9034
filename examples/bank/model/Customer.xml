<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Customer</ClassName>
  <DefaultTable>CUSTOMER</DefaultTable>
  <SourceAttribute name="branch" javaType="String"/>
  <AsOfAttribute name="processingDate" fromColumnName="IN_Z" toColumnName="OUT_Z" toIsInclusive="false" isProcessingDate="true"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"
                 defaultIfNotSpecified="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
  <Attribute name="country" javaType="String" columnName="COUNTRY" maxLength="2"/>
  <Relationship name="accounts" relatedObject="Account" cardinality="one-to-many"
                relatedIsDependent="true" reverseRelationshipName="customer" orderBy="accountId">
    this.customerId = Account.customerId
  </Relationship>
</MithraObject>
