<MithraObject objectType="transactional">
  <PackageName>jobs</PackageName>
  <ClassName>Tenant</ClassName>
  <DefaultTable>TENANTS</DefaultTable>
  <Attribute name="id" javaType="UUID" columnName="ID" primaryKey="true" primaryKeyGeneratorStrategy="Uuid7"/>
  <Attribute name="slug" javaType="String" columnName="SLUG" nullable="false"/>
  <Index name="bySlug" unique="true">slug</Index>
</MithraObject>
