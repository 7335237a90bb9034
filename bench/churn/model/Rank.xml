<MithraObject objectType="transactional">
  <PackageName>forum</PackageName>
  <ClassName>Rank</ClassName>
  <DefaultTable>RANKING</DefaultTable>
  <AsOfAttribute name="processingDate" fromColumnName="IN_Z" toColumnName="OUT_Z" toIsInclusive="false" isProcessingDate="true"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"
                 defaultIfNotSpecified="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="place" javaType="int" columnName="PLACE" nullable="false"/>
</MithraObject>
