<MithraObject objectType="transactional">
  <PackageName>measured</PackageName>
  <ClassName>Position</ClassName>
  <DefaultTable>HOLDING</DefaultTable>
  <AsOfAttribute name="businessDate" fromColumnName="FROM_Z" toColumnName="THRU_Z" toIsInclusive="false"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <AsOfAttribute name="processingDate" fromColumnName="IN_Z" toColumnName="OUT_Z" toIsInclusive="false"
                 isProcessingDate="true"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"
                 defaultIfNotSpecified="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="quantity" javaType="double" columnName="QUANTITY" nullable="false"/>
</MithraObject>
