<MithraObject objectType="transactional">
  <PackageName>expenses</PackageName>
  <ClassName>Report</ClassName>
  <DefaultTable>REPORT</DefaultTable>
  <Attribute name="tripId" javaType="int" columnName="TRIP_ID" primaryKey="true"/>
  <Attribute name="total" javaType="BigDecimal" columnName="TOTAL" nullable="false" precision="12" scale="2"/>
</MithraObject>
