using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Etmpc.Network.Remoting;

/// <summary>
/// What one machine needs for mutual TLS: its certificate, its key, and the authority that signed them, as one PEM text.
/// A peer is trusted if that authority signed its certificate too, and on no other ground.
/// </summary>
internal sealed class Credentials
{
    private const int ValidYears = 5;

    private readonly X509Certificate2 _authority;

    private Credentials(X509Certificate2 certificate, X509Certificate2 authority) => (Certificate, _authority) = (certificate, authority);

    public X509Certificate2 Certificate { get; }

    /// <summary>Makes a new authority and a PEM text for each name. The authority's key is not kept, so nobody can be added later.</summary>
    public static string[] Issue(IReadOnlyList<string> names, DateTimeOffset now)
    {
        // A day's grace, for a machine whose clock is behind.
        (DateTimeOffset from, DateTimeOffset until) = (now.AddDays(-1), now.AddYears(ValidYears));
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest root = Request($"etmpc authority {RandomNumberGenerator.GetHexString(16)}", authorityKey, isAuthority: true);
        using X509Certificate2 authority = root.CreateSelfSigned(from, until);
        return [.. names.Select(name =>
        {
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            CertificateRequest request = Request(name, key, isAuthority: false);

            // Server and client authentication: every node both listens and connects.
            request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2")], critical: false));
            using X509Certificate2 certificate = request.Create(authority, from, until, [1, .. RandomNumberGenerator.GetBytes(15)]);
            return $"{certificate.ExportCertificatePem()}\n{authority.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
        })];
    }

    /// <exception cref="RemotingException">The text is not such a file, or is out of date.</exception>
    public static Credentials Parse(string pem, string source)
    {
        try
        {
            var all = new X509Certificate2Collection();
            all.ImportFromPem(pem);
            using var own = X509Certificate2.CreateFromPem(pem, pem);

            // Windows will not use a key for TLS unless it came through PKCS #12.
            var credentials = new Credentials(X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), password: null), all[^1]);
            return credentials.Trusts(own)
                ? credentials
                : throw new RemotingException($"The certificate in {source} is out of date, or its authority is missing. Check this machine's clock, or make new ones with `etmpc certs`.");
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw new RemotingException($"{source} does not hold a certificate, its authority and its key. Give one of the files that `etmpc certs` made.", fault);
        }
    }

    public bool Trusts(X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(_authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is not null && chain.Build(peer);
    }

    private static CertificateRequest Request(string name, ECDsa key, bool isAuthority)
    {
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(name);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, hasPathLengthConstraint: false, 0, critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(isAuthority ? X509KeyUsageFlags.KeyCertSign : X509KeyUsageFlags.DigitalSignature, critical: true));
        return request;
    }
}
