<MithraObject objectType="transactional" drafts="true">
  <PackageName>bank</PackageName>
  <ClassName>Position</ClassName>
  <DefaultTable>POSITION</DefaultTable>
  <AsOfAttribute name="businessDate" fromColumnName="FROM_Z" toColumnName="THRU_Z" toIsInclusive="false"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <AsOfAttribute name="processingDate" fromColumnName="IN_Z" toColumnName="OUT_Z" toIsInclusive="false" isProcessingDate="true"
                 infinityDate="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"
                 defaultIfNotSpecified="[com.gs.fw.common.mithra.util.DefaultInfinityTimestamp.getDefaultInfinity()]"/>
  <Attribute name="positionId" javaType="int" columnName="POSITION_ID" primaryKey="true"/>
  <Attribute name="quantity" javaType="double" columnName="QUANTITY" nullable="false"/>
  <Attribute name="owner" javaType="String" columnName="OWNER" maxLength="64"/>
  <Attribute name="note" javaType="String" columnName="NOTE" maxLength="64" inPlaceUpdate="true"/>
  <Relationship name="price" relatedObject="Price" cardinality="one-to-one">
    this.positionId = Price.positionId
  </Relationship>
</MithraObject>
