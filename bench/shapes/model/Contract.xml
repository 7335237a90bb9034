<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Contract</ClassName>
  <DefaultTable>CONTRACT</DefaultTable>
  <AsOfAttribute name="businessDate" fromColumnName="FROM_Z" toColumnName="THRU_Z" toIsInclusive="false"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="rate" javaType="double" columnName="RATE" nullable="false"/>
  <Relationship name="payments" relatedObject="Payment" cardinality="one-to-many" foreignKey="false">
    this.id = Payment.contractId
  </Relationship>
</MithraObject>
