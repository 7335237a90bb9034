<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Price</ClassName>
  <DefaultTable>PRICE</DefaultTable>
  <AsOfAttribute name="businessDate" fromColumnName="FROM_Z" toColumnName="THRU_Z" toIsInclusive="false"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <AsOfAttribute name="processingDate" fromColumnName="IN_Z" toColumnName="OUT_Z" toIsInclusive="false" isProcessingDate="true"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"
                 defaultIfNotSpecified="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="positionId" javaType="int" columnName="POSITION_ID" primaryKey="true"/>
  <Attribute name="amount" javaType="double" columnName="AMOUNT" nullable="false"/>
</MithraObject>
