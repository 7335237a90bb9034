<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Badge</ClassName>
  <DefaultTable>BADGE</DefaultTable>
  <SourceAttribute name="owner" javaType="UUID" columnName="OWNER"/>
  <Attribute name="id" javaType="long" columnName="ID" primaryKey="true" identity="true"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false"/>
</MithraObject>
