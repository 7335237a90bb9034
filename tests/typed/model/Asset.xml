<MithraObject objectType="transactional" superClassType="table-per-subclass">
  <PackageName>bank</PackageName>
  <ClassName>Asset</ClassName>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
</MithraObject>
