<MithraObject objectType="transactional">
  <PackageName>jobs</PackageName>
  <ClassName>Job</ClassName>
  <DefaultTable>JOBS</DefaultTable>
  <Attribute name="id" javaType="UUID" columnName="ID" primaryKey="true" primaryKeyGeneratorStrategy="Uuid7"/>
  <Attribute name="tenantId" javaType="UUID" columnName="TENANT_ID" nullable="false"/>
  <Attribute name="text" javaType="String" columnName="TEXT" nullable="false" maxLength="200"/>
  <Attribute name="worker" javaType="String" columnName="WORKER"/>
  <Relationship name="tenant" relatedObject="Tenant" cardinality="many-to-one">this.tenantId = Tenant.id</Relationship>
  <Index name="byWorker">worker</Index>
</MithraObject>
