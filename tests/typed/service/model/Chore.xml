<MithraObject objectType="transactional">
  <PackageName>desk</PackageName>
  <ClassName>Chore</ClassName>
  <DefaultTable>CHORE</DefaultTable>
  <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>
  <Attribute name="worker" javaType="int" columnName="WORKER"/>
  <Attribute name="runs" javaType="int" columnName="RUNS" nullable="false"/>
</MithraObject>
