import java.io.PrintWriter;
import org.apache.jena.rdf.model.*;
import org.apache.jena.reasoner.ReasonerRegistry;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.vocabulary.*;

/** RunJena owl|owl-micro OUTPUT FILE...: writes the facts of each named class and object property. */
public class RunJena {
    public static void main(String[] arguments) throws Exception {
        Model given = ModelFactory.createDefaultModel();
        for (int n = 2; n < arguments.length; n++) RDFDataMgr.read(given, arguments[n]);
        var reasoner = arguments[0].equals("owl") ? ReasonerRegistry.getOWLReasoner() : ReasonerRegistry.getOWLMicroReasoner();
        Model all = ModelFactory.createInfModel(reasoner, given);
        try (var out = new PrintWriter(arguments[1], "UTF-8")) {
            for (Resource name : given.listSubjectsWithProperty(RDF.type, OWL.Class).toList())
                if (name.isURIResource()) write(all.listStatements(null, RDF.type, name), out);
            for (Resource kind : new Resource[] {OWL.ObjectProperty, OWL.TransitiveProperty})
                for (Resource name : given.listSubjectsWithProperty(RDF.type, kind).toList())
                    write(all.listStatements(null, given.createProperty(name.getURI()), (RDFNode) null), out);
        }
    }

    /** The individuals that the reasoner has made up are no answers. */
    static void write(StmtIterator facts, PrintWriter out) {
        facts.forEach(fact -> {
            if (fact.getSubject().isURIResource() && fact.getObject().isURIResource())
                out.print("<" + fact.getSubject() + "> <" + fact.getPredicate() + "> <" + fact.getObject() + "> .\n");
        });
    }
}
