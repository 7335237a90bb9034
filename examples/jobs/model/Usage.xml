<MithraObject objectType="transactional">
  <PackageName>jobs</PackageName>
  <ClassName>Usage</ClassName>
  <DefaultTable>USAGE_COUNTERS</DefaultTable>
  <Attribute name="tenantId" javaType="UUID" columnName="TENANT_ID" primaryKey="true"/>
  <Attribute name="metric" javaType="String" columnName="METRIC" primaryKey="true"/>
  <Attribute name="amount" javaType="long" columnName="AMOUNT" nullable="false"/>
</MithraObject>
