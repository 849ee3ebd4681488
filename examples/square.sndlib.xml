<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
  <networkStructure>
    <nodes>
      <node id="a"/>
      <node id="b"/>
      <node id="c"/>
      <node id="d"/>
    </nodes>
    <links>
      <link id="ab">
        <source>a</source><target>b</target>
        <preInstalledModule><capacity>10</capacity><cost>0</cost></preInstalledModule>
      </link>
      <link id="bd">
        <source>b</source><target>d</target>
        <preInstalledModule><capacity>10</capacity><cost>0</cost></preInstalledModule>
      </link>
      <link id="ac">
        <source>a</source><target>c</target>
        <preInstalledModule><capacity>2.5</capacity><cost>0</cost></preInstalledModule>
      </link>
      <link id="cd">
        <source>c</source><target>d</target>
        <preInstalledModule><capacity>2.5</capacity><cost>0</cost></preInstalledModule>
      </link>
    </links>
  </networkStructure>
  <demands>
    <demand id="ad"><source>a</source><target>d</target><demandValue>7.5</demandValue></demand>
    <demand id="bd"><source>b</source><target>d</target><demandValue>0.5</demandValue></demand>
  </demands>
</network>
