<MithraObject objectType="transactional">
  <PackageName>notes</PackageName>
  <ClassName>Note</ClassName>
  <DefaultTable>NOTE</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
</MithraObject>
