<MithraObject objectType="transactional" superClassType="table-for-all-subclasses" discriminator="kind">
  <PackageName>bank</PackageName>
  <ClassName>Card</ClassName>
  <DefaultTable>CARD</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="kind" javaType="String" columnName="KIND" nullable="false" maxLength="16"/>
</MithraObject>
