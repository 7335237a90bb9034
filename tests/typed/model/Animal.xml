<MithraObject objectType="transactional" superClassType="table-per-class">
  <PackageName>bank</PackageName>
  <ClassName>Animal</ClassName>
  <DefaultTable>ANIMAL</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="name" javaType="String" columnName="NAME" nullable="false" maxLength="64"/>
  <Attribute name="kennelId" javaType="int" columnName="KENNEL_ID"/>
</MithraObject>
