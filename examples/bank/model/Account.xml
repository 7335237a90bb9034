<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Account</ClassName>
  <DefaultTable>ACCOUNT</DefaultTable>
  <SourceAttribute name="branch" javaType="String"/>
  <AsOfAttribute name="processingDate" fromColumnName="IN_Z" toColumnName="OUT_Z" toIsInclusive="false" isProcessingDate="true"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"
                 defaultIfNotSpecified="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="accountId" javaType="int" columnName="ACCOUNT_ID" primaryKey="true"/>
  <Attribute name="customerId" javaType="int" columnName="CUSTOMER_ID" nullable="false"/>
  <Attribute name="balance" javaType="BigDecimal" columnName="BALANCE" nullable="false" precision="12" scale="2"/>
</MithraObject>
