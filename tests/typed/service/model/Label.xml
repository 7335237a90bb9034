<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Label</ClassName>
  <DefaultTable>LABEL</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
</MithraObject>
