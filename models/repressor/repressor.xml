<?xml version="1.0" encoding="UTF-8"?>
<!-- A gene whose protein represses it. Time is in minutes. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="repressor" substanceUnits="item" extentUnits="item">
    <listOfCompartments>
      <compartment id="cell" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="mRNA" compartment="cell" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="protein" compartment="cell" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="transcription" value="2" constant="true"/>
      <parameter id="threshold" value="200" constant="true"/>
      <parameter id="translation" value="4" constant="true"/>
      <parameter id="mRNA_decay" value="0.2" constant="true"/>
      <parameter id="dilution" value="0.02" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="transcribe" reversible="false">
        <listOfProducts><speciesReference species="mRNA" stoichiometry="1" constant="true"/></listOfProducts>
        <listOfModifiers><modifierSpeciesReference species="protein"/></listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><divide/>
              <ci>transcription</ci>
              <apply><plus/><cn>1</cn><apply><power/><apply><divide/><ci>protein</ci><ci>threshold</ci></apply><cn>2</cn></apply></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="translate" reversible="false">
        <listOfProducts><speciesReference species="protein" stoichiometry="1" constant="true"/></listOfProducts>
        <listOfModifiers><modifierSpeciesReference species="mRNA"/></listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>translation</ci><ci>mRNA</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="degrade" reversible="false">
        <listOfReactants><speciesReference species="mRNA" stoichiometry="1" constant="true"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>mRNA_decay</ci><ci>mRNA</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="dilute" reversible="false">
        <listOfReactants><speciesReference species="protein" stoichiometry="1" constant="true"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>dilution</ci><ci>protein</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
