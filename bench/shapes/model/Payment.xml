<MithraObject objectType="transactional">
  <PackageName>shop</PackageName>
  <ClassName>Payment</ClassName>
  <DefaultTable>PAYMENT</DefaultTable>
  <AsOfAttribute name="businessDate" fromColumnName="FROM_Z" toColumnName="THRU_Z" toIsInclusive="false"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="contractId" javaType="int" columnName="CONTRACT_ID" nullable="false"/>
</MithraObject>
