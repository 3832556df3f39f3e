<?xml version="1.0" encoding="UTF-8"?>
<!-- The emergency feedwater of a boiler: two motor pumps, and a turbine pump in reserve.
     The numbers are made up. Times are in hours. -->
<opsa-mef>
  <define-fault-tree name="Feedwater">
    <define-gate name="NoFeedwater">
      <or>
        <basic-event name="TankEmpty"/>
        <gate name="NoStartSignal"/>
        <and>
          <gate name="TrainA"/>
          <gate name="TrainB"/>
          <gate name="TurbineTrain"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="NoStartSignal">
      <and>
        <basic-event name="LevelSwitch"/>
        <basic-event name="OperatorMisses"/>
      </and>
    </define-gate>
    <define-gate name="TrainA">
      <or>
        <basic-event name="PumpA"/>
        <basic-event name="Busbar"/>
      </or>
    </define-gate>
    <define-gate name="TrainB">
      <or>
        <basic-event name="PumpB"/>
        <basic-event name="Busbar"/>
      </or>
    </define-gate>
    <define-gate name="TurbineTrain">
      <or>
        <basic-event name="Turbine"/>
        <not>
          <house-event name="SteamAvailable"/>
        </not>
      </or>
    </define-gate>
  </define-fault-tree>

  <define-CCF-group name="MotorPumps" model="beta-factor">
    <label>Tested every 30 days. Some of their failures strike both.</label>
    <members>
      <basic-event name="PumpA"/>
      <basic-event name="PumpB"/>
    </members>
    <distribution>
      <periodic-test>
        <parameter name="pump"/>
        <float value="720"/>
        <float value="720"/>
        <system-mission-time/>
      </periodic-test>
    </distribution>
    <factor level="2">
      <parameter name="beta"/>
    </factor>
  </define-CCF-group>

  <model-data>
    <define-house-event name="SteamAvailable">
      <constant value="true"/>
    </define-house-event>
    <define-basic-event name="TankEmpty">
      <float value="2e-6"/>
    </define-basic-event>
    <define-basic-event name="OperatorMisses">
      <beta-deviate>
        <float value="1"/>
        <float value="199"/>
      </beta-deviate>
    </define-basic-event>
    <define-basic-event name="LevelSwitch">
      <exponential>
        <float value="4e-7"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="Busbar">
      <label>Repaired in ten hours.</label>
      <GLM>
        <float value="0"/>
        <float value="1e-5"/>
        <float value="0.1"/>
        <system-mission-time/>
      </GLM>
    </define-basic-event>
    <define-basic-event name="Turbine">
      <Weibull>
        <parameter name="turbine_life"/>
        <float value="1.5"/>
        <float value="0"/>
        <system-mission-time/>
      </Weibull>
    </define-basic-event>

    <define-parameter name="pump" unit="hours-1">
      <lognormal-deviate>
        <float value="3e-5"/>
        <float value="3"/>
        <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
    <define-parameter name="beta">
      <uniform-deviate>
        <float value="0.05"/>
        <float value="0.15"/>
      </uniform-deviate>
    </define-parameter>
    <define-parameter name="turbine_life" unit="hours">
      <gamma-deviate>
        <float value="16"/>
        <float value="3000"/>
      </gamma-deviate>
    </define-parameter>
  </model-data>
</opsa-mef>
