<!DOCTYPE qtractorSession>
<!-- One track, with a tone and Polyspeed on it. FOLDER is filled in by the check. -->
<session name="test" version="Qtractor 0.9.31">
 <properties><directory>FOLDER</directory><sample-rate>48000</sample-rate><tempo>120</tempo><ticks-per-beat>960</ticks-per-beat></properties>
 <devices>
  <audio-engine><audio-bus name="Master" mode="duplex"><channels>2</channels><auto-connect>1</auto-connect></audio-bus></audio-engine>
  <midi-engine><midi-bus name="Master" mode="duplex"/></midi-engine>
 </devices>
 <tracks>
  <track name="Track" type="audio">
   <properties><input-bus>Master</input-bus><output-bus>Master</output-bus></properties>
   <clips><clip name="tone"><properties><start>0</start><offset>0</offset><length>14400000</length></properties><audio-clip><filename>tone.wav</filename></audio-clip></clip></clips>
   <plugins><plugin type="CLAP"><filename>FOLDER/.clap/Polyspeed.clap</filename><index>0</index><label>Polyspeed</label><activated>1</activated></plugin></plugins>
  </track>
 </tracks>
</session>
