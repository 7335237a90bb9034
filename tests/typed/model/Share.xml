<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Share</ClassName>
  <SuperClass name="Asset" generated="true"/>
  <DefaultTable>SHARE</DefaultTable>
</MithraObject>
