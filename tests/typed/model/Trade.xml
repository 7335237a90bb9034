<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Trade</ClassName>
  <DefaultTable>TRADE</DefaultTable>
  <SourceAttribute name="desk" javaType="String"/>
  <Attribute name="tradeId" javaType="long" columnName="TRADE_ID" primaryKey="true"/>
  <Attribute name="quantity" javaType="int" columnName="QUANTITY" nullable="false"/>
</MithraObject>
