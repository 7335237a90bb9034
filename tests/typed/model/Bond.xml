<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Bond</ClassName>
  <SuperClass name="Asset" generated="true"/>
  <DefaultTable>BOND</DefaultTable>
</MithraObject>
